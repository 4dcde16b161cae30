package dev.sheaf.cli.client;

import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import picocli.CommandLine.Command;

/** A command that talks to a server. It turns each failure into one message and an exit code. */
@Command(
        sortOptions = false,
        abbreviateSynopsis = true,
        requiredOptionMarker = '*',
        optionListHeading = "%nOptions (* required):%n",
        usageHelpWidth = 110,
        footerHeading = "%nExamples:%n")
public abstract class ClientCommand implements Callable<Integer> {
    /** Tests supply variables and streams of their own. */
    Supplier<Terminal> surroundings = Terminal::new;

    protected abstract ExitCode run(Terminal terminal) throws IOException, InterruptedException;

    @Override
    public final Integer call() throws InterruptedException {
        Terminal terminal = surroundings.get();
        CommandException failure;
        try {
            return run(terminal).number();
        } catch (CommandException e) {
            failure = e;
        } catch (SheafException e) {
            failure = new CommandException(ExitCode.FAILED, e.getMessage());
        } catch (IOException e) {
            if ("Broken pipe".equals(e.getMessage())) {
                terminal.status("");
                return ExitCode.FAILED.number(); // A reader such as head has seen enough.
            }
            failure = CommandException.of(e);
        }
        terminal.message("sheaf: " + failure.getMessage());
        if (!failure.advice().isEmpty()) {
            terminal.message(failure.advice());
        }
        return failure.exitCode().number();
    }
}
