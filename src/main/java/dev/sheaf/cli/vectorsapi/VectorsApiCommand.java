package dev.sheaf.cli.vectorsapi;

import dev.sheaf.cli.client.ConnectionOptions;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;

/** The parent of the operations. Its flags may stand before or after an operation's name. */
@Command(
        name = "vectors-api",
        description = "Call one operation of the OSS Vectors API, with ossutil's names and flags.",
        customSynopsis = "sheaf vectors-api OPERATION [OPTIONS]",
        commandListHeading = "%nOperations:%n",
        sortOptions = false,
        usageHelpWidth = 110,
        footerHeading = "%nExamples:%n",
        footer = {
            "  sheaf vectors-api put-vector-bucket --bucket films",
            "  sheaf vectors-api put-vector-index --bucket films --index-name plots --dimension 3",
            "  sheaf vectors-api query-vectors --help"
        },
        subcommands = {
            BucketOperations.Put.class,
            BucketOperations.Get.class,
            BucketOperations.ListAll.class,
            BucketOperations.Delete.class,
            BucketOperations.PutPolicy.class,
            BucketOperations.GetPolicy.class,
            BucketOperations.DeletePolicy.class,
            BucketOperations.PutLogging.class,
            BucketOperations.GetLogging.class,
            BucketOperations.DeleteLogging.class,
            IndexOperations.Put.class,
            IndexOperations.Get.class,
            IndexOperations.ListAll.class,
            IndexOperations.UpdateMetadata.class,
            IndexOperations.Delete.class,
            VectorOperations.Put.class,
            VectorOperations.Query.class,
            VectorOperations.Get.class,
            VectorOperations.ListAll.class,
            VectorOperations.Count.class,
            VectorOperations.Update.class,
            VectorOperations.Delete.class
        })
public final class VectorsApiCommand {
    enum OutputFormat {
        JSON,
        RAW;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    @Mixin
    ConnectionOptions connection;

    @Option(
            names = "--output-format",
            paramLabel = "FORMAT",
            scope = ScopeType.INHERIT,
            order = 99,
            description = "json (indented; the default) or raw (as the server sent it).")
    OutputFormat outputFormat = OutputFormat.JSON;
}
