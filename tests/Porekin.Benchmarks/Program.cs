using Porekin.Benchmarks;

string[] flags =
[
    "--porekin",
    "--berea",
    "--ketton",
    "--release",
    "--puma",
    "--poremaps",
    "--piks2d",
    "--piks3d",
    "--piks-mpiexec",
    "--piks-seconds",
    "--cores",
    "--repeats",
    "--only",
];
if (args.Length % 2 != 0 || args.Chunk(2).Any(pair => !flags.Contains(pair[0])))
{
    Console.Error.WriteLine($"Each of {string.Join(", ", flags)} takes one value. docs/performance.md says what they do.");
    return 2;
}

var options = args.Chunk(2).GroupBy(pair => pair[0]).ToDictionary(group => group.Key, group => group.Last()[1]);
using var bench = new Bench(options);
(string Name, Action<Bench> Run)[] sections =
[
    ("rock", Release.Rock),
    ("cylinders", Release.Cylinders),
    ("open", Release.OpenMedia),
    ("matrix", TwoScales.Report),
    ("peers", Peers.Report),
    ("limits", MachineLimits.Report),
    ("rates", Comparisons.SweepRates),
    ("answers", Comparisons.TimeToAnswer),
    ("parallel", Scaling.ThreadsAndRanks),
    ("shares", Scaling.MemoryOfRanks),
    ("growth", Scaling.Growth),
    ("mirrored", Scaling.Mirrored),
    ("pack", Scaling.LargestPaperCase),
    ("costs", CostFit.Report),
    ("check", ModelCheck.Report),
    ("model", LargeMachines.Efficiencies),
    ("times", LargeMachines.TimesToAnswer),
    ("plan", LargeMachines.PlanFor2000),
    ("scans", ScanAccuracy.Report),
    ("flaws", ScanAccuracy.Flawed),
    ("errors", ErrorBars.Coverage),
    ("sharpness", ErrorBars.Sharpness),
    ("sampling", ErrorBars.Sampling),
];
foreach (
    var (name, run) in sections.Where(section => options.GetValueOrDefault("--only")?.Split(',').Contains(section.Name) ?? true)
)
{
    Console.WriteLine($"\n## {name}\n");
    run(bench);
}

return 0;
