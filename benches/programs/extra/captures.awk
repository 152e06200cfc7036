# input: access.log
NR % 4 == 0 && match($7, /^\/api\/v([0-9]+)\/([a-z]+)\/([0-9]+)$/, part) {
    print part[2], part[1], gensub(/\[([0-9]+)\/([A-Za-z]+)\/([0-9]+):.*/, "\\3-\\2-\\1", 1, $4)
}
