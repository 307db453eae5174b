//! Gives the shared library the name that programs built against Hyperscan ask for.

fn main() {
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => {}
        Ok("macos") => {
            println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libhs.5.dylib")
        }
        _ => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libhs.so.5"),
    }
}
