complete -c adt2euf -l emit -d 'Stop after this pass and print its result [default: reduct]' -r -f -a "flat\t'Constructors and selectors only in equations between variables'
nnf\t'The flat form with negations only on atoms'
reduct\t'No datatypes'
horn\t'Horn clauses without datatypes and without uninterpreted functions'"
complete -c adt2euf -s o -l output -d 'Write to this file, which is replaced only on success' -r -F
complete -c adt2euf -l format -d 'The input\'s language, in place of the guess from its extension and content' -r -f -a "smtlib\t'SMT-LIB 2.6'
princess\t'The native language of the Princess prover'"
complete -c adt2euf -l encoding -d 'How datatypes are removed' -r -f -a "compact\t'Uninterpreted sorts, with axioms once per distinct term'
paper\t'Tables I and II of Hojjat and Rümmer, to the letter'"
complete -c adt2euf -l unfold -d 'In a printed reduct, unfold the terms whose size is constrained to this depth [default: 0]' -r
complete -c adt2euf -l solver -d 'Solve with this SMT-LIB solver, started without a shell, in place of the linked Z3' -r -f -a "(__fish_complete_command)"
complete -c adt2euf -l timeout -d 'The limit for each check, with the reading that precedes it, or for a whole translation' -r
complete -c adt2euf -s j -l jobs -d 'How many files to solve at a time [default: one per processor]' -r
complete -c adt2euf -l completions -d 'Print a completion script for this shell' -r -f -a "bash\t''
elvish\t''
fish\t''
powershell\t''
zsh\t''"
complete -c adt2euf -l solve -d 'Solve, instead of printing the reduct'
complete -c adt2euf -l model -d 'Solve, and print each model in the input\'s language'
complete -c adt2euf -l proof -d 'Solve, and after each `unsat` that took induction print its lemmas and their schemes, or for Horn clauses the derivation of `false`'
complete -c adt2euf -l json -d 'Solve, and print one JSON record per file'
complete -c adt2euf -l analyze -d 'Describe each datatype: cardinality, recursion, sizes, and whether it is expanding'
complete -c adt2euf -l simplify -d 'Simplify first, also for the paper\'s encoding and for `--emit flat` or `nnf`'
complete -c adt2euf -l no-simplify -d 'Do not simplify'
complete -c adt2euf -l stats -d 'Report formula sizes and the time of each pass on standard error'
complete -c adt2euf -l man -d 'Print the man page'
complete -c adt2euf -s V -l version -d 'Print the version, and that of the linked Z3'
complete -c adt2euf -s h -l help -d 'Print help (see more with \'--help\')'
