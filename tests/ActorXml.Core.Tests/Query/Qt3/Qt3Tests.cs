using Xunit.Abstractions;

namespace ActorXml.Core.Tests.Query.Qt3;

public sealed class Qt3Tests(ITestOutputHelper output)
{
    private const int LeastPassed = 13_364, MostWrongErrors = 123;

    private static readonly Dictionary<string, string[]> WrongAnswersByCause = new()
    {
        ["Years start at 1"] = ["CastableAs039", "CastableAs047", "CastableAs129"],
        ["A value of a subtype of xs:integer forgets that type"] = ["K2-SeqExprInstanceOf-64", "K2-SeqExprInstanceOf-65"],
        ["A constructed element inherits the prefixes that its parent's names need"] = ["cbcl-directconelem-002", "K2-NameTest-30", "K2-NameTest-31"],
        ["A circle of variables is found only when one is used"] = ["K-InternalVariablesWith-17a"],
    };

    [OutsideDataFact]
    public void What_passed_still_does_and_no_other_case_gets_a_wrong_answer()
    {
        var judged = (from trial in Qt3Case.All() let judgement = new Qt3Trial(trial).Judge() select (trial.Name, judgement.Verdict, judgement.Outcome)).ToLookup(trial => trial.Verdict);

        foreach (var verdict in judged.OrderBy(verdict => verdict.Key))
        {
            output.WriteLine($"{verdict.Key}: {verdict.Count()}");
            foreach (var cause in verdict.Where(trial => trial.Verdict != Qt3Verdict.Passed).GroupBy(trial => trial.Outcome).OrderByDescending(cause => cause.Count()))
                output.WriteLine($"{cause.Count(),6}  {cause.Key} ({cause.First().Name})");
        }

        Assert.Equal(WrongAnswersByCause.Values.SelectMany(names => names).Order(), judged[Qt3Verdict.WrongAnswer].Select(trial => trial.Name).Order());
        Assert.InRange(judged[Qt3Verdict.WrongError].Count(), 0, MostWrongErrors);
        Assert.InRange(judged[Qt3Verdict.Passed].Count(), LeastPassed, int.MaxValue);
    }
}
