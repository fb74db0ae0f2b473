# Tab completion of tkbuild, tkconfig and tkemu, for bash and zsh. Source it from ~/.bashrc or ~/.zshrc.
# The words come from the commands themselves, so they are never out of date. Nothing is built to find them.

# Prints what may stand where the last of its arguments does. They are the words of the line, the command first.
_tkbuild_candidates() {
  local program=$1 word=${*: -1} previous=${*: -2:1} before= each kernel=
  local -a places
  places=()
  for each in "${@:2:$#-2}"; do
    case $before:$each in
      -C:* | --directory:*) places+=(-C "$each") kernel=${kernel:-$each} ;;
      *:O=*) places+=("$each") kernel=${each#O=} ;;
      *:M=* | *:MO=*) places+=("$each") ;;
    esac
    before=$each
  done

  case $previous in -C | --directory | --root | --trace) return ;; esac
  case ${program##*/}:$word in
    *:-*) "$program" --help | grep -E '^  -' | cut -c1-24 | grep -oE -- ' --?[A-Za-z][a-z-]*' | tr -d ' ' ;;
    tkbuild:FORMAT=*) printf 'FORMAT=%s\n' summary ktap junit ;;
    tkbuild:MODE=*) printf 'MODE=%s\n' report patch context org chain rep+ctxt ;;
    *=*) ;;
    tkemu:*) [ "$previous" != --format ] || printf '%s\n' summary ktap junit ;;
    tkbuild:*)
      "$program" "${places[@]}" help | grep -oE '^  [a-z][a-z0-9_.-]* |\b[A-Z_]+=' | tr -d ' ' | awk '!seen[$0]++'
      case $word in ?*) "$program" -n -s "${places[@]}" list-modules ;; esac
      ;;
    tkconfig:*)
      case " ${*:2:$#-2} " in
        *' get '* | *' set '* | *' why '* | *' enable '*) _tkbuild_symbols ;;
        *' merge '* | *' diff '* | *' search '* | *' lint '*) ;;
        *) "$program" --help | sed -nE '/^Commands:/,/^$/s/^  ([a-z]+) .*/\1/p' ;;
      esac
      ;;
  esac 2>/dev/null
}

# Without a .config, asking would build the default kernel.
_tkbuild_symbols() {
  local name=${word#CONFIG_}
  case $name in '' | *[!A-Z0-9_]*) return ;; esac
  [ -f "${kernel:-kernel}/.config" ] || [ -f "${kernel:-.}/.config" ] || return
  "$program" "${places[@]}" search "^$name" | sed -nE "s/^Symbol: ([A-Za-z0-9_]+).*/${word%"$name"}\1/p"
}

if [ -n "${ZSH_VERSION-}" ]; then
  _tkbuild_complete() {
    local -a found
    found=(${(f)"$(_tkbuild_candidates "${(@Q)words[1,CURRENT]}")"})
    compadd -- ${found:#*=} && return
    compadd -S '' -- ${(M)found:#*=} && return
    compset -P 1 '*='
    _files
  }
  command -v compdef >/dev/null || { autoload -Uz compinit && compinit -i; }
  compdef _tkbuild_complete tkbuild tkconfig tkemu
else
  _tkbuild_complete() {
    local words candidate line=${COMP_LINE:0:COMP_POINT}
    # COMP_WORDS is split at each = too.
    read -ra words <<<"$line"
    case $line in *' ') words+=('') ;; esac
    local word=${words[${#words[@]} - 1]}
    COMPREPLY=()
    while read -r candidate; do
      case $word:$candidate in
        *=*:"$word"*) COMPREPLY+=("${candidate#*=}") ;;
        *:"$word"*) COMPREPLY+=("$candidate") ;;
      esac
    done < <(_tkbuild_candidates "${words[@]}")
    case ${COMPREPLY[*]} in *=) compopt -o nospace 2>/dev/null ;; esac
    return 0
  }
  # Where there is no reply, the shell completes a file name.
  complete -o default -F _tkbuild_complete tkbuild tkconfig tkemu
fi
