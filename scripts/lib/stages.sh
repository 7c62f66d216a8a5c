# shellcheck shell=bash
# Runs the stages of a check: functions named stage_NAME.

# set_test_environment sets what all stages share.
set_test_environment() {
	# The programs ship without cgo. One setting lets all builds share Go's cache.
	export CGO_ENABLED=0
	export RAPID_SEED=${RAPID_SEED:-1} RAPID_NOFAILFILE=1
	# Collect garbage less often: the compiler, the linter and the simulations then
	# need less processor time. The limit keeps the linter's memory in bounds.
	export GOGC=${GOGC:-400} GOMEMLIMIT=${GOMEMLIMIT:-3GiB}
}

# compile_all fills Go's cache before the stages start. Two go commands that run
# at once would each compile what both need, so a second caller waits for the first.
compile_all() {
	# shellcheck disable=SC2154 # cache is from host.sh
	mkdir -p "$cache"
	flock "$cache/compile.lock" go build ./...
}

# run_stages NAME... runs every stage, even after one fails. Output is held
# back until a stage ends, so that several lists of stages can run at once.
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

# lower_priority NICENESS lowers the priority of the subshell that calls it.
lower_priority() {
	local shell=$BASHPID
	renice -n "$1" -p "$shell" >/dev/null || true # only root can go back up
}
