//! Records where a non-system Z3 lives, so that the binary finds it with no environment variables.

use std::env;

fn main() {
    println!("cargo:rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    let links_z3 = env::var_os("CARGO_FEATURE_Z3").is_some();
    let has_rpath = env::var_os("CARGO_CFG_UNIX").is_some();
    if let (true, true, Ok(folder)) = (links_z3, has_rpath, env::var("Z3_LIBRARY_PATH_OVERRIDE")) {
        println!("cargo:rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
