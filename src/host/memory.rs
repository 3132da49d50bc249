//! How much memory there is.

use std::path::Path;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use crate::base::bytes::Bytes;

/// Half of what the machine, its control group or the process's own limit allows.
pub(crate) fn default_memory() -> Bytes {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    )
    .ok();
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let allowed = [system.as_ref().map(System::total_memory), control_group_limit(read), process_limit(read)];
    Bytes(allowed.into_iter().flatten().filter(|&bytes| bytes > 0).min().unwrap_or(4 << 30) as f64 / 2.0)
}

/// The least limit of the process's own control group and those above it, in either version.
fn control_group_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| read(&Path::new(root).join(group).join(file))?.trim().parse().ok()).min()
    };
    read(Path::new("/proc/self/cgroup"))?.lines().filter_map(limit).min()
}

fn process_limit(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let limit = |line: &str| {
        let rest = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"))?;
        rest.split_whitespace().next()?.parse().ok()
    };
    read(Path::new("/proc/self/limits"))?.lines().filter_map(limit).min()
}

#[test]
fn the_limit_is_the_least_on_the_way_up_from_the_own_group() {
    let limit = |own: &str| {
        control_group_limit(|path| {
            Some(
                match path.to_str()?.replace('\\', "/").trim_start_matches("/sys/fs/cgroup/") {
                    "/proc/self/cgroup" => own,
                    "memory.max" | "jobs/one/memory.max" => "max\n",
                    "jobs/memory.max" => "700\n",
                    "memory/old/memory.limit_in_bytes" => "300\n",
                    "memory/memory.limit_in_bytes" => "9000\n",
                    _ => return None,
                }
                .into(),
            )
        })
    };
    assert_eq!(
        [limit("0::/jobs/one\n"), limit("0::/other\n"), limit("5:cpu:/jobs\n4:memory:/old\n")],
        [Some(700), None, Some(300)]
    );
}
