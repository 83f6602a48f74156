//! Generates the C header into `OUT_DIR` and names the shared library.

use std::{env, path::PathBuf};

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

fn version_macros() -> String {
    let mut macros =
        String::from("\n/** The version of this header. slp_version() gives the library's. */\n");
    macros += &format!("#define SLP_VERSION \"{}\"\n", variable("CARGO_PKG_VERSION"));
    for part in ["MAJOR", "MINOR", "PATCH"] {
        let number = variable(&format!("CARGO_PKG_VERSION_{part}"));
        macros += &format!("#define SLP_VERSION_{part} {number}\n");
    }
    macros
}

fn main() {
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-changed=cbindgen.toml");
    // The tests hand this to `cc`, which only finds it by itself inside a build script.
    println!("cargo::rustc-env=SLP_TARGET={}", variable("TARGET"));

    // `rustc-cdylib-link-arg` would give this name to dependent crates' libraries too.
    if variable("CARGO_CFG_TARGET_OS") == "linux" {
        let major = variable("CARGO_PKG_VERSION_MAJOR");
        println!("cargo::rustc-link-arg=-Wl,-soname,libslp_subseq.so.{major}");
    }

    // `cargo package` forbids writing to `include/`, so a test compares the two copies instead.
    let mut config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    config.export.item_types.push(cbindgen::ItemType::Constants);
    config.after_includes = Some(version_macros());
    match cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate() {
        Ok(header) => {
            header.write_to_file(PathBuf::from(variable("OUT_DIR")).join("slp_subseq.h"));
        }
        // rustc explains a syntax error better.
        Err(error) => println!("cargo::warning=no C header was generated: {error}"),
    }
}
