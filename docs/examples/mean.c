/* The mean of the plug-in entropy, with binomials in log space. Reads "n p1 ... pk". */
#include <math.h>
#include <stdio.h>

int main(void) {
    double n, p, mean = 0;
    if (scanf("%lf", &n) != 1) return 1;
    if (n > 1e5) return puts("skip") == EOF;
    while (scanf("%lf", &p) == 1)
        for (double x = 1; x < n; x++) {
            double log_binomial = lgamma(n + 1) - lgamma(x + 1) - lgamma(n - x + 1);
            mean += exp(log_binomial + x * log(p) + (n - x) * log1p(-p)) * x / n * log(n / x);
        }
    printf("%.17g\n", mean);
    return 0;
}
