//! The signals that would end the command while it writes a file.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once, mpsc};

use signal_hook::consts::{SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;

static IS_DYING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// On such a signal, runs `clean_up` and then dies of it. Only the first call counts.
pub fn before_dying(clean_up: fn()) {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(|| {
        survive_size_limit();
        let (ready, is_ready) = mpsc::channel::<()>();
        // The thread takes over the signals itself, so that they still end the command if it cannot be started.
        let _ = std::thread::Builder::new().spawn(move || {
            let signals = Signals::new(fatal_signals());
            for signal in fatal_signals().into_iter().filter(|_| signals.is_ok()) {
                let _ = signal_hook::flag::register(signal, IS_DYING.clone());
            }
            drop(ready);
            if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                clean_up();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
        let _ = is_ready.recv();
    });
}

/// Never returns if such a signal has come.
pub fn stop_if_dying() {
    while IS_DYING.load(Ordering::SeqCst) {
        std::thread::park();
    }
}

/// Makes a write beyond `ulimit -f` fail with an error, like one to a full disk.
pub fn survive_size_limit() {
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// Those that the command's parent has not told it to ignore, as `nohup` and a shell's `&` do.
fn fatal_signals() -> Vec<i32> {
    // Without `unsafe`, only Linux tells. Elsewhere the one that is most often ignored is left alone.
    let ignored = ignored_on_linux().unwrap_or(1 << (SIGHUP - 1));
    let signals = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
    signals.into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0).collect()
}

/// A bit for each signal, from signal 1 up.
fn ignored_on_linux() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    u128::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}
