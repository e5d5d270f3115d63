# Bash completion for mcsim.
_mcsim() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words=""
  local output="--no-figures --quiet"
  local simulation="--replications --threads --out --fresh --shard --mpi --no-mpi $output"
  local model="--focus --estimators --na --min-count --alpha --cluster --weights --bootstrap-draws --seed"
  model+=" --test --keep --drop --subset --assignment --by --strata --time"

  if [[ $current == -* ]]; then
    case ${COMP_WORDS[1]} in
      check) words="--set --seed --replications --threads" ;;
      draw) words="--set --seed --replication" ;;
      compare) words="--config" ;;
      report) words="--alpha $output" ;;
      merge) words="--out $output" ;;
      fit) words="$model --format --table --stars --digits --leverage-draws --threads" ;;
      audit) words="$model $simulation" ;;
      list | export) ;;
      *) words="--set --seed $simulation" ;;
    esac
    words+=" --help"
    ((COMP_CWORD > 1)) || words+=" --version"
  elif [[ $previous == --format ]]; then
    words="text json csv markdown latex html"
  elif [[ $previous == --estimators ]]; then
    words="all $(mcsim list | sed -n '/^Estimators/,/^$/s/^  \([^ ]\+\).*/\1/p')"
  elif ((COMP_CWORD == 1)) || [[ $previous == run || $previous == check || $previous == draw ]]; then
    words=$(mcsim list | sed '1,/^Bundled configs/d; s/,//g')
    ((COMP_CWORD > 1)) || words+=" run check list draw compare report export merge fit audit"
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if [[ $current != -* && $previous != --format && $previous != --estimators ]]; then
    compopt -o filenames 2> /dev/null
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$current")
  fi
}
complete -F _mcsim mcsim
