# What the checks of the labs are written with. Each function takes commands as one word, and says why it fails.

# expect TEXT COMMANDS: they succeed and print this. Lines are joined with '|'.
expect() {
  local got
  if got=$(eval "$2" 2>&1); then
    got=$(printf '%s\n' "$got" | join_lines)
    [ "$got" = "$1" ] && return
    echo "'$2' should print \"$1\", but printed \"$got\"" >&2
  else
    echo "'$2' should print \"$1\", but failed: $got" >&2
  fi
  return 1
}

# refused REASON COMMANDS: they fail, with a message that has this in it.
refused() {
  local got
  if got=$(eval "$2" 2>&1); then
    echo "'$2' should fail with \"$1\", but succeeded" >&2
  else
    case $got in *"$1"*) return 0 ;; esac
    echo "'$2' should fail with \"$1\", but said: $got" >&2
  fi
  return 1
}

# logged MODULE TEXT: since the last call, the log's lines that begin with 'MODULE: ' have gone on with this.
logged() {
  local got
  if got=$(dmesg -tc | grep "^$1: " | grep -v 'taints kernel' | cut -d ' ' -f 2- | join_lines); then
    [ "$got" = "$2" ] && return
  fi
  echo "after '$1: ', the log should say \"$2\", but says \"$got\"" >&2
  return 1
}

join_lines() {
  local line bar=
  while IFS= read -r line; do
    printf '%s%s' "$bar" "$line"
    bar='|'
  done
}
