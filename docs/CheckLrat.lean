-- Check an LRAT refutation of a DIMACS file with Lean's own checker: lean --run CheckLrat.lean CNF LRAT
-- The theorem `LRAT.check_sound` of Lean's library says that the formula then has no solution.
import Std.Tactic.BVDecide
open Std.Sat Std.Tactic.BVDecide

/-- One clause to a line, as `verify --extract` writes them. Lean numbers variables from 0. -/
def clauseOf (line : String) : CNF.Clause Nat :=
  let literals := (line.splitOn " ").map String.toInt! |>.filter (· != 0)
  literals.map fun literal => (literal.natAbs - 1, decide (literal > 0))

def main (files : List String) : IO UInt32 := do
  let lines := (← IO.FS.lines files[0]!).filter (!·.startsWith "p")
  let isRefuted := LRAT.check (← LRAT.loadLRATProof files[1]!) ⟨lines.map clauseOf⟩
  IO.println (if isRefuted then "refuted" else "NOT refuted")
  return if isRefuted then 0 else 1
