//! Builds the C half of the extension host, on the platforms whose ABI layouts it knows.

use std::env;

fn main() {
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let known_processor = ["x86_64", "aarch64"].contains(&target("ARCH").as_str());
    if !known_processor || target("OS") != "linux" || target("POINTER_WIDTH") != "64" || target("ENDIAN") != "little" {
        println!("cargo::error=oxawk knows gawk's extension ABI only for 64-bit Linux on x86-64 and AArch64");
        return;
    }
    println!("cargo::rerun-if-changed=src/host/shim.c");
    cc::Build::new().file("src/host/shim.c").flag("-fvisibility=hidden").compile("oxawk_shim");
}
