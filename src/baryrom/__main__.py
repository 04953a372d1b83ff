from baryrom.cli.main import main

main()
