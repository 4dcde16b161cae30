package dev.sheaf.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class FileSystemKindTest {
    @Test
    void networkTypesAreToldFromLocalOnes() {
        assertThat(List.of("nfs", "nfs4", "cifs", "smb3", "smbfs", "9p", "ceph", "fuse.sshfs", "fuse.glusterfs"))
                .allMatch(FileSystemKind::isNetwork);
        assertThat(List.of("ext4", "xfs", "btrfs", "zfs", "apfs", "tmpfs", "ramfs", "overlay", "fuseblk", "nfsd"))
                .noneMatch(FileSystemKind::isNetwork);
    }
}
