# shellcheck shell=bash
# Bash completion for fgraph. The names of options and filters come from the program itself.

_fgraph_filters() {
  "$1" -filters 2>/dev/null | awk '/^  [T.][C.] / { print $2 }'
}

# Offers each line of the standard input that starts with $2, behind the text $1.
_fgraph_offer() {
  local word
  while IFS= read -r word; do
    [[ $word == "$2"* ]] && COMPREPLY+=("$1$word")
  done
}

_fgraph() {
  local program=${1/#\~/$HOME} word=$2 option=$3 name
  COMPREPLY=()
  # Bash ends a word at ':' and '=', so the option and its whole value are read from the line.
  local line=${COMP_LINE:0:COMP_POINT}
  local value=${line##*[[:space:]]}
  if [[ $line =~ ([^[:space:]]+)[[:space:]]+[^[:space:]]*$ ]]; then option=${BASH_REMATCH[1]}; fi

  case $option in
    -vf | -af | -filter | -filter:* | -filter_complex | -lavfi)
      compopt +o default -o nospace 2>/dev/null
      # A filter's name starts the graph, or follows a separator or a label.
      name=${value##*[],;\"\']}
      [[ $name == *[=:[]* ]] && return
      _fgraph_offer "${word%"$name"}" "$name" < <(_fgraph_filters "$program")
      ;;
    -h | -help | --help)
      compopt +o default 2>/dev/null
      if [[ $value == filter=* ]]; then
        name=${value#filter=}
        _fgraph_offer "${word%"$name"}" "$name" < <(_fgraph_filters "$program")
      else
        compopt -o nospace 2>/dev/null
        _fgraph_offer "" "$word" < <(printf '%s\n' filter= ofx= options reference farm man)
      fi
      ;;
    -v | -loglevel)
      compopt +o default 2>/dev/null
      name=${word##*+}
      _fgraph_offer "${word%"$name"}" "$name" < <(printf '%s\n' quiet error warning info verbose debug)
      ;;
    *)
      # With nothing on offer, bash completes the names of files.
      if [[ $value == -* ]]; then
        _fgraph_offer "" "$word" < <("$program" -h options 2>/dev/null | cut -d ' ' -f 1)
      fi
      ;;
  esac
  return 0
}

complete -o default -F _fgraph fgraph
