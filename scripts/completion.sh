# Tab completion of tkbuild, tkconfig and tkemu, for bash and zsh. Source it from ~/.bashrc or ~/.zshrc.
# The words come from each command's own help, so they are never out of date.

if [ -n "${ZSH_VERSION-}" ]; then
  autoload -Uz +X compinit bashcompinit
  command -v compdef >/dev/null || compinit -i
  bashcompinit
fi

_tkbuild_complete() {
  local program=${COMP_WORDS[0]} word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} words
  COMPREPLY=()
  # After these comes a file name, which the shell completes by itself when there is no reply.
  case $previous in -C | --directory | --root | --trace | =) return ;; esac
  case ${program##*/}:$word in
    *:=) return ;;
    *:-*) words=$("$program" --help | grep -E '^  -' | cut -c1-24 | grep -oE -- ' --?[A-Za-z][a-z-]*') ;;
    tkbuild:*) words=$("$program" help | sed -nE 's/^  ([a-z][a-z0-9_-]*) +- .*/\1/p') ;;
    tkconfig:*) words=$("$program" --help | sed -nE '/^Commands:/,/^$/s/^  ([a-z]+) .*/\1/p') ;;
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}

complete -o default -F _tkbuild_complete tkbuild tkconfig tkemu
