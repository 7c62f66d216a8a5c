# shellcheck shell=bash
# Runs the stages of a check: functions named stage_NAME.

# run_stages NAME... runs every one, though an earlier one fails. Output is
# held back until a stage ends, so that two lists of stages can run at once.
# Never call it as a condition: that would switch errexit off in the stages.
run_stages() {
	local name log start status failed=()
	log=$(mktemp)
	for name; do
		start=$SECONDS
		echo "== $name: started"
		# In the background, or errexit would be off all through the stage.
		("stage_$name") >"$log" 2>&1 &
		wait $! && status=passed || status=FAILED
		[[ $status == passed ]] || failed+=("$name")
		echo "== $name: $status in $((SECONDS - start)) s" >>"$log"
		cat "$log"
	done
	rm -f "$log"
	((${#failed[@]} == 0)) || say "FAILED: ${failed[*]}"
	((${#failed[@]} == 0))
}

# lower_priority NICENESS applies to the subshell that calls it.
lower_priority() {
	local shell=$BASHPID
	renice -n "$1" -p "$shell" >/dev/null || true # only root can go back up
}
