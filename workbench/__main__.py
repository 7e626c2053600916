from workbench._cli import main

main()
