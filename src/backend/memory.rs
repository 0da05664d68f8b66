//! A stack for Z3 that fits into the address space.

/// Z3 recurses on deep terms. Untouched pages cost nothing but addresses.
const STACK_BYTES: usize = 512 << 20;
/// Where addresses are limited, the stack takes one part in this many.
const STACK_SHARE: usize = 8;

/// The bytes that `ulimit -v` and `ulimit -d` allow, if either is set.
pub fn address_space_limit() -> Option<usize> {
    #[cfg(unix)]
    {
        let limit_on = |resource| {
            let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
            // SAFETY: `limit` is valid for writing.
            unsafe { libc::getrlimit(resource, &mut limit) };
            limit.rlim_cur
        };
        let limit = limit_on(libc::RLIMIT_AS).min(limit_on(libc::RLIMIT_DATA));
        usize::try_from(limit).ok().filter(|_| limit != libc::RLIM_INFINITY)
    }
    #[cfg(not(unix))]
    None
}

/// Runs `work` on a stack that suits Z3. This costs nothing within another such call.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= STACK_BYTES / 2) {
        return work();
    }
    let share = address_space_limit().map_or(STACK_BYTES, |limit| limit / STACK_SHARE);
    let bytes = share.min(STACK_BYTES);
    stacker::maybe_grow(bytes / 2, bytes, work)
}
