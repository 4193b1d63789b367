from sparsetrack.cli import main

raise SystemExit(main())
