from convexlab.cli import main

main()
