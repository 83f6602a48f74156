//! Giving a new file the access rights of the one that it replaces.

use std::fs::File;
use std::io;

#[cfg(not(unix))]
pub(super) fn inherit(new: &File, old: &File) -> io::Result<()> {
    new.set_permissions(old.metadata()?.permissions())
}

#[cfg(unix)]
pub(super) fn inherit(new: &File, old: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let rights = old.metadata()?;
    // Few callers may give a file away, but more may choose its group.
    let _ = fchown(new, Some(rights.uid()), Some(rights.gid()))
        .or_else(|_| fchown(new, None, Some(rights.gid())));
    #[cfg(target_os = "linux")]
    copy_acl(new, old)?;
    let keeps_group = new.metadata()?.gid() == rights.gid();
    let mode = if keeps_group { rights.mode() } else { mode_for_other_group(rights.mode()) };
    new.set_permissions(PermissionsExt::from_mode(mode))
}

/// The members of another group get no more than they had: what everyone may do.
#[cfg(unix)]
fn mode_for_other_group(mode: u32) -> u32 {
    mode & (!0o070 | (mode & 0o007) << 3)
}

/// Where a file has an access control list, the group bits of its mode are the most that any entry
/// may do. Without the list they would all go to the file's group.
#[cfg(target_os = "linux")]
fn copy_acl(new: &File, old: &File) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    let (new, old, name) = (new.as_raw_fd(), old.as_raw_fd(), c"system.posix_acl_access".as_ptr());
    let unless_absent = |error: io::Error| match error.raw_os_error() {
        Some(libc::ENODATA | libc::ENOTSUP) => Ok(()),
        _ => Err(error),
    };
    // SAFETY: the file is open, the name ends with NUL, and a size of 0 only asks for the length.
    let stated = unsafe { libc::fgetxattr(old, name, std::ptr::null_mut(), 0) };
    // A size of 0 would ask for the length again.
    let mut list = vec![0_u8; usize::try_from(stated).unwrap_or(0).max(1)];
    // SAFETY: both files are open, the name ends with NUL, and the first call fills `len` of the bytes
    // of `list`.
    let status = unsafe {
        match usize::try_from(libc::fgetxattr(old, name, list.as_mut_ptr().cast(), list.len())) {
            Ok(len) => libc::fsetxattr(new, name, list.as_ptr().cast(), len, 0),
            // The new file may have got a list from its folder.
            Err(_) => {
                unless_absent(io::Error::last_os_error())?;
                libc::fremovexattr(new, name)
            }
        }
    };
    if status == 0 { Ok(()) } else { unless_absent(io::Error::last_os_error()) }
}

#[cfg(all(test, unix))]
mod tests {
    #[test]
    fn another_group_gains_nothing() {
        let modes = [0o660, 0o664, 0o666, 0o606].map(super::mode_for_other_group);
        assert_eq!(modes, [0o600, 0o644, 0o666, 0o606]);
    }
}
