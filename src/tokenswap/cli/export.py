"""Write a time-expanded model for another solver.

The file has a solution exactly when some schedule costs at most the budget. The optimum of
an LP, MPS or WCNF file is then the instance's. `decode` turns a solution into swaps.
"""

from __future__ import annotations

import argparse

from tokenswap.cli.common import (
    add_encoding,
    add_json,
    add_model,
    add_objective,
    add_output,
    decimal,
    show,
)
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import SINGLE_OBJECTIVES, checked_model, checked_objective


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an instance in JSON; - is standard input")
    add("--format", required=True, choices=("cnf", "wcnf", "lp", "mps"), help="of the file")
    add("--budget", type=decimal, metavar="COST", help="default: the best cost that 2 s find")
    add_model(parser, "layered")
    add_objective(parser, choices=SINGLE_OBJECTIVES)
    add_output(parser)
    add_encoding(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.engines.sat.export import DEPTH, export
    from tokenswap.engines.sat.formulations.table import chosen_formulation
    from tokenswap.problem.documents import read_instance
    from tokenswap.problem.files import require_writable, write_file
    from tokenswap.problem.instance import parts_of
    from tokenswap.problem.numbers import COST_DIGITS, exact
    from tokenswap.solving import solve

    require_writable(options.output, [options.file])
    instance = read_instance(options.file, options.encoding)
    aim = checked_objective(options.objective, SINGLE_OBJECTIVES)
    if DEPTH in (aim, options.model):
        if options.model not in (None, DEPTH, "layered"):
            raise InputError(f"model: '{options.model}' counts no layers; depth has its own")
        aim = model = DEPTH
    elif (model := checked_model(options.model, "sat") or "layered") == "epochs":
        raise InputError("model: the epoch model only bounds the cost, so it has no exact file")
    else:
        chosen_formulation(parts_of(instance).puzzle, "milp", model)
    if (budget := options.budget) is None:
        budget = solve(instance, time_limit=2, objective=aim).cost
    text = export(instance, options.format, exact(budget, "budget", COST_DIGITS), model)
    if options.output != "-" or not options.json:
        write_file(options.output, text)
    if options.json:
        where = {"model": text} if options.output == "-" else {"file": options.output}
        show(options, {"format": options.format, "budget": budget, **where}, str)
    return 0
