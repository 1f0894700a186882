//! The huge pages that the allocator asks for. They save time where a large tree is held whole, but
//! add half to the memory of any other run.

#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(crate) fn allow(is_allowed: bool) {
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(!is_allowed);
}

/// Rust allocates before `main`. Clearing the two huge pages for that took 8% of a validation.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "only a function in this section runs early enough")]
#[unsafe(link_section = ".init_array")]
#[used]
static REFUSE_AT_START: extern "C" fn() = {
    extern "C" fn refuse() {
        allow(false);
    }
    refuse
};
