# shellcheck shell=bash
# Runs the stages of a check: functions named stage_NAME.

# run_stages NAME... runs every one, though an earlier one fails. Output is
# held back until a stage ends, so that two lists of stages can run at once.
# Never call it as a condition: that would switch errexit off in the stages.
run_stages() {
	local name log status wall user system failed=() TIMEFORMAT='%0R %0U %0S'
	log=$(mktemp)
	for name; do
		echo "== $name: started"
		{ time {
			# In the background, or errexit would be off all through the stage.
			("stage_$name") >"$log" 2>&1 &
			wait $! && status=passed || status=FAILED
		}; } 2>"$log.time"
		[[ $status == passed ]] || failed+=("$name")
		read -r wall user system <"$log.time"
		echo "== $name: $status in $wall s, with $((user + system)) s of processor time" >>"$log"
		cat "$log"
	done
	rm -f "$log" "$log.time"
	((${#failed[@]} == 0)) || say "FAILED: ${failed[*]}"
	((${#failed[@]} == 0))
}

# lower_priority NICENESS applies to the subshell that calls it.
lower_priority() {
	local shell=$BASHPID
	renice -n "$1" -p "$shell" >/dev/null || true # only root can go back up
}
