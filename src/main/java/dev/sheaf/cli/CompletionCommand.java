package dev.sheaf.cli;

import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Prints a completion script made from the commands themselves, so that it cannot fall behind them. */
@Command(
        name = "completion",
        description = "Print a script that lets bash or zsh complete commands and flags.",
        footerHeading = "%nExample, for ~/.bashrc or ~/.zshrc:%n",
        footer = {"  alias sheaf='java -jar /path/to/sheaf.jar'", "  source <(sheaf completion)"})
final class CompletionCommand implements Runnable {
    @Spec
    CommandSpec spec;

    @Override
    public void run() {
        var out = spec.commandLine().getOut();
        out.print(AutoComplete.bash(spec.root().name(), spec.root().commandLine()));
        out.flush();
    }
}
