//! Leaving no temporary file and no lock behind when the tool is told to end.

/// Makes Ctrl-C, `kill` and a closed terminal remove the files of an unfinished save. The tool still
/// dies of the signal, so that a shell sees why.
pub fn clean_up_when_interrupted() {
    #[cfg(unix)]
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        // SAFETY: zeros are a valid `sigaction`, the pointers are to a local or null, and the handler
        // makes only async-signal-safe calls.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            // `nohup` and a shell's `&` ask for a signal to be ignored.
            if action.sa_sigaction != libc::SIG_IGN {
                action.sa_sigaction = clean_up_and_die as extern "C" fn(libc::c_int) as usize;
                libc::sigfillset(&mut action.sa_mask);
                libc::sigaction(signal, &action, std::ptr::null_mut());
            }
        }
    }
}

#[cfg(unix)]
extern "C" fn clean_up_and_die(signal: libc::c_int) {
    slp_subseq::remove_unfinished_files();
    // SAFETY: these calls are async-signal-safe, and the set is filled before it is read.
    unsafe {
        let mut only_this: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut only_this);
        libc::sigaddset(&mut only_this, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only_this, std::ptr::null_mut());
        libc::raise(signal);
        // Process 1 of a container survives the raised signal. The exit keeps that process from writing on
        // after its lock is gone.
        libc::_exit(128 + signal);
    }
}
