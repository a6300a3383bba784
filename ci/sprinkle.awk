# Sprinkles fences and atomics over LLVM IR, for ci/differential. One thread sees no change in behaviour.
#
#   seed     fixes every choice
#   percent  how many of the loads, stores and calls get something before them; as many again become atomic
#   tbaa     0 strips !tbaa
#   trace    1 hashes the value of each integer load, and prints the hash when main returns. A wrongly forwarded
#            value then shows even where the program drops it. Only loads with !tbaa count: the rest may read padding.

# Park and Miller's generator, because rand() differs from one awk to the next.
function below(bound) {
    state = (state * 16807) % 2147483647
    return int(state / 2147483647 * bound)
}

function pick(choices,    list) {
    return list[1 + below(split(choices, list, " "))]
}

function fresh() {
    return "%sprinkled." ++names
}

function synchronise(    kind) {
    kind = below(10)
    if (kind < 2) print "  fence " pick("acquire release acquire release acq_rel seq_cst")
    else if (kind < 5) print "  " fresh() " = load atomic i32, ptr @flag " pick(LOADS) ", align 4"
    else if (kind < 8) print "  store atomic i32 1, ptr @flag " pick(STORES) ", align 4"
    else if (kind < 9) print "  " fresh() " = atomicrmw add ptr @flag, i32 1 " pick(UPDATES)
    else print "  " fresh() " = cmpxchg ptr @flag, i32 1, i32 2 " pick(UPDATES) " " pick("monotonic acquire")
}

# A misaligned atomic would need libatomic.
function can_be_atomic(type) {
    return type ~ /^(i8|i16|i32|i64|ptr)$/ && match($0, /, align [0-9]+/) &&
        substr($0, RSTART + 8, RLENGTH - 8) * 8 >= (type == "ptr" ? 64 : substr(type, 2) + 0)
}

# The hash lives in an alloca, which mem2reg removes, so it stands in no optimisation's way.
function hash(value, type,    wide, old, shifted, sum) {
    wide = value
    if (type != "i64") print "  " (wide = fresh()) " = zext " type " " value " to i64"
    print "  " (old = fresh()) " = load i64, ptr %hash"
    print "  " (shifted = fresh()) " = mul i64 " old ", 1000003"
    print "  " (sum = fresh()) " = add i64 " shifted ", " wide
    print "  store i64 " sum ", ptr %hash"
}

function flush_hash(    own, total) {
    print "  " (own = fresh()) " = load i64, ptr %hash"
    print "  " (total = fresh()) " = atomicrmw add ptr @hash, i64 " own " monotonic"
    if (in_main) print "  " fresh() " = call i32 (ptr, ...) @printf(ptr @hash.format, i64 " total ", i64 " own ")"
}

BEGIN {
    LOADS = "unordered monotonic acquire seq_cst"
    STORES = "unordered monotonic release seq_cst"
    UPDATES = "monotonic monotonic acquire release acq_rel"
    state = 1 + seed % 2147483646
    for (warm = 0; warm < 4; warm++) below(1)
}

/^define / {
    in_main = /@main\(/
    at_entry = 1
}

trace && at_entry && /^  / {
    print "  %hash = alloca i64\n  store i64 0, ptr %hash"
    at_entry = 0
}

trace && /^  ret / { flush_hash() }

/^  (%[^ ]+ = )?(load|store|call) / {
    if (below(100) < percent) synchronise()
    is_load = $3 == "load"
    type = is_load ? substr($4, 1, length($4) - 1) : $1 == "store" ? $2 : ""
    traced = trace && is_load && type ~ /^i(8|16|32|64)$/ && /!tbaa /
    if (below(100) < percent && can_be_atomic(type)) {
        sub(is_load ? "= load " : "store ", "&atomic ")
        sub(/, align /, " " pick(is_load ? LOADS : STORES) "&")
    }
    if (!tbaa) sub(/, !tbaa ![0-9]+/, "")
    # A load with !noundef keeps its value across an acquire.
    print $0 (traced && below(2) ? ", !noundef !{}" : "")
    if (traced) hash($1, type)
    next
}

{ print }

END {
    print "@flag = global i32 0"
    if (trace) print "@hash = global i64 0\n@hash.format = constant [17 x i8] c\"loads = %lx %lx\\0A\\00\""
}
