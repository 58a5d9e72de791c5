# The plug-in entropy of a line of counts, in nats.
{
    for (i = 1; i <= NF; i++) n += $i
    for (i = 1; i <= NF; i++) if ($i > 0) h += $i / n * log(n / $i)
    printf "%.17g\n", h
}
