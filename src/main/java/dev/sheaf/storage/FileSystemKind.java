package dev.sheaf.storage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** Tells network file systems from local ones. LMDB forbids them: their maps, locks and syncs cannot be relied on. */
public final class FileSystemKind {
    /** As Linux and macOS name them. WSL shows Windows drives as 9p or drvfs. */
    private static final Pattern NETWORK = Pattern.compile("(fuse\\.)?(nfs\\d?|cifs|smb\\w*|afpfs|afs|ncpfs|coda|9p"
            + "|drvfs|webdav|davfs2?|sshfs|curlftpfs|ceph(-fuse)?|glusterfs|lustre|gpfs|beegfs|orangefs|pvfs2|wekafs|mfs"
            + "|juicefs|seaweedfs|s3fs|s3ql|ossfs2?|gcsfuse|goofys|geesefs|blobfuse2?|mountpoint-s3|rclone)");

    private FileSystemKind() {}

    /** Returns the type of the file system that holds the folder, or would hold it, if that is a network one. */
    public static Optional<String> networkTypeOf(Path folder) {
        try {
            return Optional.of(Files.getFileStore(nearestExisting(folder)).type())
                    .filter(FileSystemKind::isNetwork);
        } catch (IOException _) {
            return Optional.empty();
        }
    }

    static boolean isNetwork(String type) {
        return NETWORK.matcher(type.toLowerCase(Locale.ROOT)).matches();
    }

    static Path nearestExisting(Path folder) {
        Path nearest = folder.toAbsolutePath();
        for (Path parent = nearest.getParent(); parent != null && !Files.isDirectory(nearest); ) {
            nearest = parent;
            parent = nearest.getParent();
        }
        return nearest;
    }
}
