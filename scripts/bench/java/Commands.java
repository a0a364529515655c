import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.Map;

/** The child's end of harness/child.mjs. An argument is a whole number, and an answer is JSON text. */
final class Commands {
  interface Command {
    String run(int argument) throws Exception;
  }

  static void answer(Map<String, Command> commands) {
    try (var input = new BufferedReader(new InputStreamReader(System.in))) {
      for (String line; (line = input.readLine()) != null; ) {
        String[] words = line.split(" ");
        System.out.println(words[0].equals("cpu") ? cpu() : commands.get(words[0]).run(Integer.parseInt(words[1])));
      }
    } catch (Throwable failure) {
      System.err.println(failure);
      System.exit(1);
    }
    System.exit(0);
  }

  private static String cpu() {
    return String.valueOf(ProcessHandle.current().info().totalCpuDuration().orElseThrow().toMillis());
  }
}
