import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.basex.core.Context;
import org.basex.core.cmd.CreateDB;
import org.basex.core.cmd.Set;
import org.basex.core.cmd.XQuery;

/** The median milliseconds of each query on embedded BaseX, warm, with its default indexes. Arguments: DOCUMENT QUERIES.tsv RUNS. */
public class BaseXQueries {
  public static void main(String[] args) throws Exception {
    Context context = new Context();
    new Set("CHOP", "false").execute(context);
    new Set("SERIALIZER", "indent=no").execute(context);
    new CreateDB("auction", args[0]).execute(context);
    List<String> rows = Files.readAllLines(Path.of(args[1]));
    int runs = Integer.parseInt(args[2]);
    for (int round = 0; round < 2; round++) {
      for (String row : rows.subList(1, rows.size())) {
        double[] times = new double[round == 0 ? 2 : runs];
        for (int run = 0; run < times.length; run++) {
          long start = System.nanoTime();
          new XQuery(row.split("\t")[1]).execute(context, OutputStream.nullOutputStream());
          times[run] = (System.nanoTime() - start) / 1e6;
        }
        Arrays.sort(times);
        if (round == 1) System.out.println("basex q" + row.split("\t")[0] + " " + times[runs / 2]);
      }
    }
    context.close();
  }
}
