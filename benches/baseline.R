# What an analyst would write in R for each benchmark. Usage: Rscript baseline.R JOB
# It prints the seconds of the job alone: starting R and loading packages are not counted.
suppressPackageStartupMessages({
  library(data.table)
  library(lme4)
  library(readxl)
  library(openxlsx)
})

trip_table <- function(path) {
  trips <- fread(path)
  for (name in c("year", "month", "zone", "gear", "boat")) set(trips, j = name, value = factor(trips[[name]]))
  trips$rate <- trips$catch / trips$effort
  trips
}

delta_lognormal <- function() {
  trips <- trip_table("trips.csv")
  summary(glm(rate > 0 ~ year + month + zone + gear + log(power), family = binomial(), data = trips))
  summary(lm(log(rate) ~ year + month + zone + gear + log(power), data = trips, subset = rate > 0))
}

mixed_model <- function() {
  trips <- trip_table("trips.csv")
  summary(lmer(log(rate) ~ year + month + zone + (1 | boat) + (1 | year:zone), data = trips, subset = rate > 0))
}

clean_workbook <- function() {
  receipts <- read_xlsx("receipts.xlsx")
  to_live <- c("live" = 1, "dirty" = 5.7, "85%" = 13.7)
  receipts$clean_kg <- receipts$Pounds * 0.45359237 * to_live[receipts$Grade] / 16.4
  write.xlsx(receipts, "by-r.xlsx")
  fwrite(receipts, "by-r.csv")
}

# Schaefer's model in yearly steps from an unfished start, with q at its closed form.
bootstrap <- function() {
  series <- read.csv("series.csv")
  expected <- function(log_rk, observed) {
    r <- exp(log_rk[1])
    k <- exp(log_rk[2])
    step <- function(stock, catch) max(stock * (1 + r - r * stock / k) - catch, 1e-6 * k)
    stock <- Reduce(step, head(series$catch, -1), k, accumulate = TRUE)
    stock * exp(mean(log(observed / stock)))
  }
  estimate <- function(start, observed) {
    optim(start, function(log_rk) sum(log(observed / expected(log_rk, observed))^2))$par
  }
  point <- estimate(log(c(0.3, 10 * max(series$catch))), series$index)
  fitted <- expected(point, series$index)
  for (trial in 1:1000) estimate(point, fitted * sample(series$index / fitted, replace = TRUE))
}

job <- match.fun(commandArgs(trailingOnly = TRUE)[1])
began <- Sys.time()
invisible(job())
cat(as.numeric(Sys.time() - began, units = "secs"))
