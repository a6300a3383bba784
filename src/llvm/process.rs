//! LLVM's process-wide settings, for programs that own their process. The plugin leaves them to its host.

use std::ffi::c_char;
use std::sync::Once;

use llvm_sys::error_handling::LLVMInstallFatalErrorHandler;
use llvm_sys::support::LLVMParseCommandLineOptions;

use super::raw;

/// Call this before loading a module. Without it, LLVM aborts on a broken module that has debug info.
pub fn configure_process() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| unsafe {
        // Loading does this upgrade itself, where it can report a broken module.
        let arguments = [c"seqopt".as_ptr(), c"-disable-auto-upgrade-debug-info".as_ptr()];
        LLVMParseCommandLineOptions(arguments.len() as i32, arguments.as_ptr(), std::ptr::null());
        LLVMInstallFatalErrorHandler(Some(exit_on_fatal_error));
    });
}

extern "C" fn exit_on_fatal_error(reason: *const c_char) {
    eprintln!("seqopt: error: {}", raw::c_string(reason));
    unsafe { libc::_exit(2) }
}
