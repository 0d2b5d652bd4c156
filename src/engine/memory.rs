//! How much memory this process may still take.

use std::path::Path;

/// Free bytes, within any control group's limit. `None` where the system does not say.
pub(crate) fn available_memory() -> Option<u64> {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let system = read(Path::new("/proc/meminfo")).and_then(|text| field(&text, "MemAvailable:"));
    let groups = read(Path::new("/proc/self/cgroup")).unwrap_or_default();
    let own_group = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let room_in = |group: &Path| {
        let folder = Path::new("/sys/fs/cgroup").join(group);
        let limit: u64 = read(&folder.join("memory.max"))?.trim().parse().ok()?;
        // The group's page cache gives way when memory is asked for, so only the rest counts.
        Some(limit.saturating_sub(field(&read(&folder.join("memory.stat"))?, "anon ")?))
    };
    Path::new(own_group).ancestors().filter_map(room_in).chain(system.map(|kib| kib << 10)).min()
}

fn field(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}
