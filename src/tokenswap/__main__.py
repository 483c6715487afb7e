from tokenswap.cli import main

raise SystemExit(main())
