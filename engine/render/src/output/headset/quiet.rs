//! Discards what an OpenXR runtime prints to the terminal.
//!
//! Monado prints a dozen lines for each failed connection, and has no setting that stops it. It
//! prints through C's `stderr` stream, which the GNU C library lets a program replace. Rust writes
//! straight to the file descriptor, so the messages of our other threads still appear.

/// Calls `work`, and discards whatever C code prints to its `stderr` stream in the meantime.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn without_c_stderr<T>(work: impl FnOnce() -> T) -> T {
    use std::ffi::{c_char, c_void};
    use std::sync::LazyLock;
    use std::sync::atomic::{AtomicPtr, Ordering};

    unsafe extern "C" {
        /// This is a `FILE *`, which has the layout of an atomic pointer.
        safe static stderr: AtomicPtr<c_void>;
        fn fopen(path: *const c_char, mode: *const c_char) -> *mut c_void;
    }
    // It is never closed, because another thread may still be printing to it.
    static SINK: LazyLock<AtomicPtr<c_void>> = LazyLock::new(|| {
        // SAFETY: both arguments are C strings.
        AtomicPtr::new(unsafe { fopen(c"/dev/null".as_ptr(), c"we".as_ptr()) })
    });

    let sink = SINK.load(Ordering::SeqCst);
    if sink.is_null() {
        return work();
    }
    let original = stderr.swap(sink, Ordering::SeqCst);
    let result = work();
    // An overlapping call finds the sink in place, and leaves the restoring to the first call.
    if original != sink {
        stderr.store(original, Ordering::SeqCst);
    }
    result
}

/// Calls `work`. Other C libraries do not let a program replace `stderr`.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn without_c_stderr<T>(work: impl FnOnce() -> T) -> T {
    work()
}
