from saywhat.repl.cli import main

raise SystemExit(main())
