package dev.sheaf.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Oracle;
import dev.sheaf.catalog.Workload;
import dev.sheaf.cluster.group.Members;
import dev.sheaf.index.Selection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ProtocolTest {
    private static Object sent(Object message) {
        return Protocol.decode(ByteBuffer.wrap(Protocol.encode(message)));
    }

    /** Nodes of two releases work together whenever they state the same version. */
    @Test
    void theMessagesAreThoseOfTheStatedVersion() throws IOException {
        Path stated = Path.of("src/test/resources/cluster-protocol-" + Protocol.VERSION + ".txt");
        var members = new Members(List.of("a:1", "b:2", "c:3"));
        String owners = IntStream.range(0, 16)
                .mapToObj(id -> members.ownerOf("id" + id).orElseThrow())
                .collect(Collectors.joining(" ", "Writers: ", "\n"));
        if (Files.notExists(stated) && Boolean.getBoolean("sheaf.writeProtocol")) {
            Files.writeString(stated, Protocol.CODEC.describe() + owners);
        }

        assertThat(Protocol.CODEC.describe() + owners)
                .as("a change needs a new Protocol.VERSION")
                .isEqualToNormalizingNewlines(Files.readString(stated));
    }

    @Test
    void anyFilterAndRecordArrivesAsItWasSent() {
        var workload = new Workload(1, 5, 1_000).withDates().withNesting();
        for (int i = 0; i < 200; i++) {
            var delete = new Call.Delete(
                    "id", new Selection(i % 2 == 0 ? null : workload.keys(5), workload.prefix(), workload.filter()));
            var put = new Call.Put("id", workload.batch(20), i);

            assertThat(sent(delete)).isEqualTo(delete);
            assertThat(Oracle.describe(((Call.Put) sent(put)).vectors())).isEqualTo(Oracle.describe(put.vectors()));
        }
    }

    @Test
    void aMessageOfAnotherVersionIsRefusedUnread() {
        ByteBuffer newer = ByteBuffer.wrap(Protocol.CODEC.encode(Protocol.VERSION + 1, new Call.Refresh()));

        assertThatThrownBy(() -> Protocol.decode(newer)).hasMessageContaining("speaks cluster protocol");
    }
}
