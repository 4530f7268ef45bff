namespace Porekin.Core.Tests;

public sealed class CheckpointTests : IDisposable
{
    private static readonly PoreImage Small = Generators.CylinderArray(16, 0.7);
    private static readonly SolverOptions Unfinished = PaperGrid with { MaxSweeps = 5 };

    private readonly TempFolder folder = new();
    private readonly List<string> notices = [];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_checkpoint_resumes_on_other_ranks_and_in_another_precision()
    {
        var (image, options) = (Rock(32), PaperGrid with { Accommodation = 0.8, Velocities = Velocities.Tensor(6) });
        var fresh = Solve(image, 3, options with { Tolerance = 1e-7 });
        Assert.Null(ThreadRanks.Run(3, world => Resume(world, image, options with { MaxSweeps = 14, Tolerance = 1e-5 }))[0].K);
        var resumed = ThreadRanks.Run(2, world => Resume(world, image, options with { Tolerance = 1e-7 }))[0];
        AssertClose(fresh.K, resumed.K, 1e-6);
        Assert.InRange(resumed.Sweeps, 1, fresh.Sweeps - 5);
    }

    [Theory]
    [InlineData("flip", "is damaged")]
    [InlineData("cut", "is damaged")]
    [InlineData("manifest", "is damaged")]
    [InlineData("identity", "another image or other settings")]
    [InlineData("format", "format 99")]
    public void An_unusable_checkpoint_is_reported_and_set_aside(string harm, string report)
    {
        var image = Rock(24);
        Resume(World.Single, image, PaperGrid with { MaxSweeps = 9 });
        string file = Directory.GetFiles(folder["state"], harm is "flip" or "cut" ? "*.bin" : "*.json").Single();
        byte[] bytes = File.ReadAllBytes(file);
        File.WriteAllBytes(
            file,
            harm switch
            {
                "flip" => [.. bytes[..100], (byte)(bytes[100] ^ 1), .. bytes[101..]],
                "identity" or "format" => System.Text.Encoding.UTF8.GetBytes(
                    File.ReadAllText(file)
                        .Replace(
                            harm == "format" ? "\"format\": 1" : "this case",
                            harm == "format" ? "\"format\": 99" : "that case"
                        )
                ),
                _ => bytes[..(bytes.Length / 2)],
            }
        );

        var (again, fresh) = (Resume(World.Single, image, PaperGrid), Solve(image, 3, PaperGrid));
        Assert.Contains(report, Assert.Single(notices));
        Assert.True(Directory.Exists(folder["state.set-aside-1"]));
        Assert.Equal((fresh.K, fresh.Sweeps), (again.K, again.Sweeps));
    }

    [Fact]
    public void Each_step_of_a_save_is_on_the_disk_before_the_next()
    {
        Resume(World.Single, Small, Unfinished);
        var steps = new List<string>();
        Resume(World.Single, Small, Unfinished, new WatchedDisk(steps.Add));
        Assert.Equal(
            ["read manifest", "read state", "create state", "sync", "create manifest", "rename", "sync", "delete state"],
            steps
        );
    }

    [Theory]
    [InlineData("create state", 13, "Check its permissions")]
    [InlineData("create state", 28, "Free some disk space")]
    [InlineData("rename", 30, "Check the path and its file system")]
    [InlineData("sync", 5, "Check the path and its file system")]
    public void A_failed_save_gives_its_own_cause_and_keeps_the_earlier_checkpoint(string step, int error, string cure)
    {
        double residual = Resume(World.Single, Small, Unfinished).Residual;
        int failing = step == "create state" ? 1 : 0;
        ThreadRanks.Run(2, world =>
            Resume(world, Small, Unfinished, world.Rank == failing ? Failing(step, error, times: 9) : null)
        );
        Assert.EndsWith($"an earlier one is kept. Error {error}. {cure}.", notices[^1]);
        AssertClose(residual, Resume(World.Single, Small, PaperGrid).History[0].Residual, 1e-6);
    }

    [Theory]
    [InlineData("read manifest")]
    [InlineData("read state")]
    public void A_read_error_that_passes_costs_nothing_and_one_that_lasts_leaves_the_checkpoint(string step)
    {
        double residual = Resume(World.Single, Small, Unfinished).Residual;
        var refusal = Assert.Throws<InputException>(() => Resume(World.Single, Small, PaperGrid, Failing(step, 13, times: 9)));
        Assert.Contains("left as it is. Error 13. Check its permissions.", refusal.Message);
        AssertClose(residual, Resume(World.Single, Small, PaperGrid, Failing(step, 5, times: 1)).History[0].Residual, 1e-6);
        Assert.Equal([folder["state"]], Directory.GetFileSystemEntries(folder.Path));
    }

    [Fact]
    public void A_checkpoint_that_another_job_is_using_is_not_touched()
    {
        Resume(World.Single, Small, Unfinished);
        string[] files = Directory.GetFiles(folder["state"]);
        using var other = FileLock.TryTake(folder["state.lock"]);
        Resume(World.Single, Small, Unfinished);
        Checkpoint.Remove(folder["state"]);
        Assert.Contains("Another job", Assert.Single(notices));
        Assert.Equal(files, Directory.GetFiles(folder["state"]));
    }

    [Fact]
    public void A_state_that_is_not_finite_does_not_replace_a_sound_one()
    {
        Assert.Null(Resume(World.Single, Small, Exact with { MaxSweeps = 3 }).K);
        for (int run = 0; run < 2; run++)
        {
            using var checkpoint = new Checkpoint(folder["state"], "this case", TimeSpan.Zero, World.Single, notices.Add);
            var solution = SolveOn(World.Single, Small, Ends.Mirror, 1e-200, Exact, checkpoint);
            Assert.Contains("overflowed", solution.Failure);
        }

        Assert.Equal(["Resuming", "Resuming"], notices.Select(notice => notice.Split(' ')[0]));
    }

    private static WatchedDisk Failing(string step, int error, int times) =>
        new(done =>
        {
            if (done == step && times-- > 0)
                throw error == 13 ? new UnauthorizedAccessException($"Error {error}") : new IOException($"Error {error}", error);
        });

    private KineticSolution Resume(World world, PoreImage image, SolverOptions options, Disk? disk = null)
    {
        using var checkpoint = new Checkpoint(folder["state"], "this case", TimeSpan.FromHours(1), world, notices.Add)
        {
            Disk = disk ?? Disk.Real,
        };
        return SolveOn(world, image, Ends.Mirror, 3, options, checkpoint);
    }

    /// <summary>The real disk, with a call before each step.</summary>
    private sealed class WatchedDisk(Action<string> before) : Disk
    {
        public override FileStream Create(string path) => base.Create(Announce("create", path));

        public override FileStream OpenRead(string path) => base.OpenRead(Announce("read", path));

        public override void Delete(string path) => base.Delete(Announce("delete", path));

        public override void Rename(string source, string target)
        {
            before("rename");
            base.Rename(source, target);
        }

        public override void SyncFolder(string folder)
        {
            before("sync");
            base.SyncFolder(folder);
        }

        private string Announce(string verb, string path)
        {
            before($"{verb} {Path.GetFileName(path).Split('.', '-')[0]}");
            return path;
        }
    }
}
