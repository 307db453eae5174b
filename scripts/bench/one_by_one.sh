#!/bin/sh
# Usage: one-by-one RULES FILE [FLAG...]
# Counts the lines that each rule matches, with a process of fyke for each rule.
rules=$1 file=$2
shift 2
# At a last line without a line feed, read fails but sets the variable.
while IFS= read -r rule || [ -n "$rule" ]; do
  if [ -d "$file" ]; then
    counts=$(fyke -rhc "$@" -e "$rule" "$file" </dev/null)
    [ $? -le 1 ] || exit 2
    echo "$counts" | awk '{ sum += $1 } END { printf "%.0f\n", sum }'
  else
    fyke -c "$@" -e "$rule" "$file" </dev/null
    [ $? -le 1 ] || exit 2
  fi
done <"$rules"
