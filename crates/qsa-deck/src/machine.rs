//! The memory that this process may use.
//!
//! `sysinfo` reads cgroups too, but sees no limit where the process's own group has no memory
//! controller and only a group above it has.

use std::fs;
use std::path::Path;

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

/// The memory of this machine, or of the container or job that this process is in.
pub fn machine_memory() -> Option<u64> {
    let ram = RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram());
    let installed = System::new_with_specifics(ram)
        .ok()
        .map(|system| system.total_memory());
    installed
        .into_iter()
        .chain(cgroup_limit(Path::new("/")))
        .filter(|bytes| *bytes > 0)
        .min()
}

/// The lowest limit on this process's cgroup and those above it, in the file tree at `root`.
fn cgroup_limit(root: &Path) -> Option<u64> {
    let read = |path: &Path| fs::read_to_string(path).ok();
    let groups = read(&root.join("proc/self/cgroup"))?;
    let mounts = read(&root.join("proc/self/mountinfo"))?;
    let mut limits = Vec::new();
    for mount in mounts.lines().filter_map(Mount::parse) {
        let group = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            lists(controllers, mount.controller).then_some(Path::new(path))
        });
        // A container may mount only its own part of the hierarchy.
        let group = group.and_then(|group| group.strip_prefix(mount.shows).ok());
        let top = root.join(mount.at.trim_start_matches('/'));
        for group in group.iter().flat_map(|group| group.ancestors()) {
            let limit = read(&top.join(group).join(mount.limit_file));
            limits.extend(limit.and_then(|text| text.trim().parse::<u64>().ok()));
        }
    }
    limits.into_iter().min()
}

/// A mounted hierarchy of cgroups that can limit memory.
struct Mount<'a> {
    /// The group at its top.
    shows: &'a str,
    at: &'a str,
    /// What `/proc/self/cgroup` lists it under.
    controller: &'static str,
    limit_file: &'static str,
}

impl<'a> Mount<'a> {
    /// From a line of `mountinfo`.
    fn parse(line: &'a str) -> Option<Self> {
        let (place, system) = line.split_once(" - ")?;
        let (controller, limit_file) = match system.split(' ').collect::<Vec<_>>()[..] {
            ["cgroup2", ..] => ("", "memory.max"),
            ["cgroup", _, options] if lists(options, "memory") => {
                ("memory", "memory.limit_in_bytes")
            }
            _ => return None,
        };
        let mut fields = place.split(' ').skip(3);
        Some(Self {
            shows: fields.next()?,
            at: fields.next()?,
            controller,
            limit_file,
        })
    }
}

fn lists(list: &str, name: &str) -> bool {
    list.split(',').any(|entry| entry == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    const V1: &str = "33 32 0:30 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct\n\
        36 32 0:33 / /cg/memory rw shared:9 - cgroup cgroup rw,memory\n\
        42 32 0:39 / /cg/unified rw - cgroup2 cgroup2 rw\n";
    const V2: &str = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n\
        30 22 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

    fn limit(groups: &str, mounts: &str, files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        let process = [
            ("proc/self/cgroup", groups),
            ("proc/self/mountinfo", mounts),
        ];
        for (name, text) in process.iter().chain(files) {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, format!("{text}\n")).unwrap();
        }
        cgroup_limit(root.path())
    }

    #[test]
    fn the_tightest_group_above_the_process_sets_the_limit() {
        let v2 = [
            ("cg/slurm/memory.max", "900"),
            ("cg/slurm/job_7/memory.max", "100"),
            ("cg/slurm/job_7/step_0/memory.max", "max"),
            ("cg/slurm/job_8/memory.max", "5"),
        ];
        assert_eq!(limit("0::/slurm/job_7/step_0/task_1", V2, &v2), Some(100));
        assert_eq!(limit("0::/slurm/job_8", V2, &v2), Some(5));
        assert_eq!(limit("0::/user", V2, &v2), None);

        let v1 = [
            ("cg/memory/memory.limit_in_bytes", "9223372036854771712"),
            ("cg/memory/job/memory.limit_in_bytes", "200"),
            ("cg/memory/job/step/memory.limit_in_bytes", "300"),
            ("cg/memory/other/memory.limit_in_bytes", "5"),
        ];
        let groups = "5:cpu,cpuacct:/other\n4:memory:/job/step\n0::/";
        assert_eq!(limit(groups, V1, &v1), Some(200));
    }

    #[test]
    fn a_container_sees_its_own_group_at_the_top() {
        let mounts = "36 32 0:33 /docker/ab /cg/memory ro - cgroup cgroup rw,memory";
        let v1 = [("cg/memory/memory.limit_in_bytes", "70")];
        assert_eq!(limit("4:memory:/docker/ab", mounts, &v1), Some(70));
        assert_eq!(limit("0::/", V2, &[("cg/memory.max", "80")]), Some(80));
    }
}
