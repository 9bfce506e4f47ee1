//! Tells the crate whether the HDF5 that it links can open a file without a lock.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(hdf5_can_skip_locks)");
    let since = |version| std::env::var_os(format!("DEP_HDF5_VERSION_{version}")).is_some();
    if since("1_12_1") || since("1_10_7") && !since("1_12_0") {
        println!("cargo::rustc-cfg=hdf5_can_skip_locks");
    }
}
