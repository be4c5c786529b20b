# shellcheck shell=bash
# Completion for svs-cc: its own options, and file names for the rest.

_svs_cc() {
  # Bash splits words at `=`, so take the whole word from the line.
  local word=${COMP_LINE:0:COMP_POINT} choices=()
  word=${word##* }
  case $word in
    --svs-explain=*) choices=(-W "text json dot") ;;
    --svs-cxx=* | --svs-launcher=*) choices=(-c) ;;
    -W*)
      choices=(-W "$(echo -W{,no-,error=,no-error=}svs{,-serialized,-no-gain})")
      mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "$word")
      [[ $word == *=* ]] && COMPREPLY=("${COMPREPLY[@]#*=}")
      return 0
      ;;
    -*=*) return 0 ;;
    -*)
      choices=(-W "--help --version --svs-check --svs-emit --svs-explain --svs-cxx= --svs-launcher=
                   --svs-peer= --svs-database= --svs-objects= --svs-summaries=")
      ;;
    *) return 0 ;;
  esac
  mapfile -t COMPREPLY < <(compgen "${choices[@]}" -- "${word#*=}")
  [[ ${COMPREPLY[0]:-} == *= ]] && compopt -o nospace 2>/dev/null
  return 0
}

complete -o default -F _svs_cc svs-cc
