//! The huge pages that the allocator asks for. They save a fifth of the time where a large tree is
//! held whole, but add half to the memory of any other run.

#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(crate) fn allow(is_allowed: bool) {
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(!is_allowed);
}
