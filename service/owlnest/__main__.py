from owlnest.cli import main

main()
