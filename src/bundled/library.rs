//! The awk library files, under the names that gawk installs them by.

macro_rules! embedded {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("library/", $name, ".awk")))),*] };
}

const FILES: &[(&str, &str)] = embedded! {
    "assert" "bits2str" "cliff_rand" "ctime" "ftrans" "getopt" "gettime" "group" "have_mpfr" "inplace" "intdiv0"
    "isnumeric" "join" "libintl" "noassign" "ord" "passwd" "processarray" "quicksort" "readable" "readfile" "rewind"
    "round" "shellquote" "strtonum" "tocsv" "walkarray" "zerofile"
};

/// The text of a library file, named with or without `.awk`.
pub fn library_file(name: &str) -> Option<&'static str> {
    let stem = match name.strip_suffix(".awk").unwrap_or(name) {
        // gawk's two versions differ only in their private names.
        "ns_passwd" => "passwd",
        stem => stem,
    };
    FILES.iter().find(|(known, _)| *known == stem).map(|&(_, text)| text)
}
