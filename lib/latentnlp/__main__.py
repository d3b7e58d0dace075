from latentnlp.cli import main

main()
