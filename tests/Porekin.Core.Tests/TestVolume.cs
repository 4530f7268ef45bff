using System.Diagnostics;

namespace Porekin.Core.Tests;

/// <summary>The volume that the scripts in tests/support write.</summary>
internal static class TestVolume
{
    public static readonly Int3 Shape = new(13, 9, 5);

    public static void RunPython(params string[] arguments)
    {
        string python = Environment.GetEnvironmentVariable("POREKIN_PYTHON") ?? "/usr/bin/python3";
        var start = new ProcessStartInfo(python, ["-B", .. arguments])
        {
            WorkingDirectory = Path.Combine(AppContext.BaseDirectory, "support"),
            RedirectStandardError = true,
        };
        using var writer = Process.Start(start)!;
        string errors = writer.StandardError.ReadToEnd();
        writer.WaitForExit();
        Assert.True(writer.ExitCode == 0, errors);
    }

    public static bool IsPore(Int3 at)
    {
        var (x, y, z) = (at.X % 13, at.Y % 9, at.Z);
        return (7 * x + 3 * y * y + 5 * z + x * y + 2 * x * z) % 5 < 2;
    }

    public static void AssertVoxels(PoreImage image, Int3 corner = default) =>
        Assert.Equal(
            Voxels(image.Shape).Select(at => IsPore(at.Plus(corner))),
            Voxels(image.Shape).Select(at => image.IsPore(at.X, at.Y, at.Z))
        );

    /// <summary>
    /// Harms copies of a file, and returns how many were refused. The rest must give an image. The HDF5 library makes room for
    /// whatever its metadata claims, so there only the time is capped.
    /// </summary>
    public static async Task<int> Mutate(
        string path,
        byte[] sound,
        ImageHints hints,
        int trials,
        Random random,
        bool isHdf5 = false
    )
    {
        int refused = 0;
        for (int trial = 0; trial < trials; trial++)
        {
            await File.WriteAllBytesAsync(path, Harm(sound, random));
            var (error, bytes) = await Task.Run(() =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    return (Record.Exception(() => Read(path, hints)), GC.GetAllocatedBytesForCurrentThread() - before);
                })
                .WaitAsync(TimeSpan.FromMinutes(1));
            Assert.True(
                error is null or InputException
                    && (isHdf5 || (error?.InnerException is not OutOfMemoryException && bytes < 200e6)),
                $"{Path.GetFileName(path)}, trial {trial}: {bytes} bytes, {error}"
            );
            refused += error is null ? 0 : 1;
        }

        return refused;
    }

    public static PoreImage Read(string path, ImageHints hints)
    {
        using var file = ImageFile.Open(path, hints);
        return file.Segment(PoreRule.Values(0)).Load();
    }

    /// <summary>Headers are where sizes live, so half of the harm goes there.</summary>
    private static byte[] Harm(byte[] bytes, Random random)
    {
        int at = random.Next(random.Next(2) == 0 ? Math.Min(200, bytes.Length) : bytes.Length);
        return random.Next(5) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], .. "99999"u8, .. bytes[at..]],
            2 => [.. bytes[..at], 0xff, 0xff, 0xff, 0x7f, .. bytes.Skip(at + 4)],
            3 => [.. bytes[..at], 0, 0, .. bytes.Skip(at + 2)],
            _ => [.. bytes[..at], (byte)random.Next(256), .. bytes.Skip(at + 1)],
        };
    }
}
