//! How much memory there is.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::base::bytes::Bytes;

/// Half of what the machine, its control group or the process's own limit allows.
pub(crate) fn default_memory() -> Bytes {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    )
    .ok();
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let own = limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space")?.split_whitespace().next()?.parse().ok());
    let allowed = [
        system.as_ref().map(System::total_memory),
        system.and_then(|system| system.cgroup_limits()).map(|limits| limits.total_memory),
        own,
    ];
    Bytes(allowed.into_iter().flatten().filter(|&bytes| bytes > 0).min().unwrap_or(4 << 30) as f64 / 2.0)
}
