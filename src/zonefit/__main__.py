from zonefit.cli import main

main()
