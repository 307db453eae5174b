#!/bin/sh
# Usage: one-by-one RULES FILE [FLAG...]
# Counts the lines that each rule matches, with a process of fyke for each rule.
rules=$1 file=$2
shift 2
while IFS= read -r rule; do
  fyke -c "$@" -e "$rule" "$file" </dev/null
  [ $? -le 1 ] || exit 2
done <"$rules"
