/* Stands in for an executable under latte-warm. It hands its call to a fork of the server, passes
 * signals on to that fork, and ends as it does. If no fork takes the call, it starts the tool cold.
 *
 * It runs as FOLDER/bin/NAME, beside FOLDER/socket and the link FOLDER/cold. Both ends exchange:
 *
 *     fork:      its process ID
 *     launcher:  a `struct request` with descriptors attached, then the strings
 *     fork:      0 if it takes the call; until then it has done nothing that could be noticed
 *     fork:      the exit status, or minus a signal; the server sends this for a fork that cannot
 *
 * Each answer is one int. request.py reads the request.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum { MOST_DESCRIPTORS = 252 }; /* with the working folder, all that one message can carry */

struct request {
    uint64_t ignored, blocked; /* bit n - 1 stands for signal n */
    int32_t umask, arguments, descriptors, bytes;
    int32_t numbers[MOST_DESCRIPTORS];
}; /* `bytes` of strings follow, each with its NUL: NAME and the arguments, then the environment */

static bool list_descriptors(struct request *request) {
    DIR *listing = opendir("/proc/self/fd");
    if (!listing) return false;
    struct dirent *entry;
    while ((entry = readdir(listing))) {
        if (entry->d_name[0] == '.' || atoi(entry->d_name) == dirfd(listing)) continue;
        if (request->descriptors == MOST_DESCRIPTORS) break;
        request->numbers[request->descriptors++] = atoi(entry->d_name);
    }
    closedir(listing);
    return !entry;
}

/* Notes which signals the caller has ignored or blocked, and returns the others. */
static sigset_t list_signals(struct request *request, const sigset_t *blocked) {
    sigset_t others;
    sigemptyset(&others);
    for (int number = 1; number <= 64; number++) {
        struct sigaction action;
        if (sigaction(number, NULL, &action)) continue;
        bool is_ignored = action.sa_handler == SIG_IGN, is_blocked = sigismember(blocked, number);
        request->ignored |= (uint64_t)is_ignored << (number - 1);
        request->blocked |= (uint64_t)is_blocked << (number - 1);
        if (!is_ignored && !is_blocked) sigaddset(&others, number);
    }
    return others;
}

static int connect_in(const char *folder) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int room = sizeof address.sun_path;
    if (snprintf(address.sun_path, room, "%s/socket", folder) >= room) return -1;
    int server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    return connect(server, (struct sockaddr *)&address, sizeof address) ? -1 : server;
}

static bool receive(int server, int *answer) {
    return recv(server, answer, sizeof *answer, MSG_WAITALL) == sizeof *answer;
}

static bool send_request(int server, struct request *request, const char *name, char **argv) {
    char *strings;
    size_t bytes;
    FILE *text = open_memstream(&strings, &bytes);
    if (!text) return false;
    fprintf(text, "%s%c", name, 0);
    for (char **word = argv + 1; *word; word++) fprintf(text, "%s%c", *word, 0);
    for (char **entry = environ; *entry; entry++) fprintf(text, "%s%c", *entry, 0);
    if (fclose(text)) return false;
    request->bytes = bytes;

    union {
        struct cmsghdr header;
        char room[CMSG_SPACE(sizeof(int[MOST_DESCRIPTORS + 1]))];
    } control = {0};
    size_t listed = request->descriptors * sizeof(int);
    int here = open(".", O_PATH | O_CLOEXEC);
    control.header.cmsg_level = SOL_SOCKET;
    control.header.cmsg_type = SCM_RIGHTS;
    control.header.cmsg_len = CMSG_LEN(listed + sizeof here);
    memcpy(CMSG_DATA(&control.header), request->numbers, listed);
    memcpy(CMSG_DATA(&control.header) + listed, &here, sizeof here);

    struct iovec parts[] = {{request, sizeof *request}, {strings, bytes}};
    struct msghdr message = {.msg_iov = parts,
                             .msg_iovlen = 2,
                             .msg_control = &control,
                             .msg_controllen = CMSG_SPACE(listed + sizeof here)};
    if (sendmsg(server, &message, MSG_NOSIGNAL) == (ssize_t)(sizeof *request + bytes)) return true;
    shutdown(server, SHUT_RDWR);
    return false;
}

/* Lets a blocked signal stop this process, until something continues it. */
static void stop_by(int number) {
    sigset_t one, before;
    sigemptyset(&one);
    sigaddset(&one, number);
    sigprocmask(SIG_UNBLOCK, &one, &before);
    raise(number);
    sigprocmask(SIG_SETMASK, &before, NULL);
}

/* Passes signals on until the call ends, and returns its status. */
static int attend(int server, int signals, pid_t call) {
    struct pollfd events[] = {{server, POLLIN, 0}, {signals, POLLIN, 0}};
    int status = -SIGKILL; /* a guess, for when the fork dies and the server is gone too */
    while (poll(events, 2, -1) < 0 || !events[0].revents) {
        struct signalfd_siginfo arrived;
        if (read(signals, &arrived, sizeof arrived) != sizeof arrived) continue;
        int number = arrived.ssi_signo;
        if (number == SIGTSTP || number == SIGTTIN || number == SIGTTOU) {
            kill(call, SIGSTOP);
            stop_by(number);
            kill(call, SIGCONT);
        } else if (number != SIGCHLD && number != SIGURG && number != SIGWINCH) {
            kill(call, number);
            if (number != SIGCONT) status = -number;
        }
    }
    receive(server, &status);
    return status;
}

static _Noreturn void end_with(int status) {
    if (status < 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}); /* the fork's is the one worth having */
        signal(-status, SIG_DFL);
        raise(-status);
    }
    _exit(status < 0 ? 128 - status : status);
}

/* Returns only if the call was not taken, with the process as it was. */
static void call_warm(const char *folder, const char *name, int argc, char **argv) {
    struct request request = {.arguments = argc, .umask = umask(0)};
    umask(request.umask);
    sigset_t blocked;
    sigprocmask(SIG_BLOCK, NULL, &blocked);
    sigset_t passed = list_signals(&request, &blocked);
    int server, call, refusal;
    if (!list_descriptors(&request) || (server = connect_in(folder)) < 0) return;
    int signals = signalfd(-1, &passed, SFD_CLOEXEC | SFD_NONBLOCK);
    if (signals < 0 || !receive(server, &call) || call <= 0) return;
    sigprocmask(SIG_BLOCK, &passed, NULL);
    bool taken = send_request(server, &request, name, argv) && receive(server, &refusal) && !refusal;
    int status = taken ? attend(server, signals, call) : 0;
    sigprocmask(SIG_SETMASK, &blocked, NULL);
    if (taken) end_with(status);
}

/* Cuts the last component off an absolute path, and returns it. */
static char *cut(char *path) {
    char *slash = strrchr(path, '/');
    if (!slash) return path;
    *slash = 0;
    return slash + 1;
}

int main(int argc, char **argv) {
    char folder[PATH_MAX], link[3 * PATH_MAX], tool[PATH_MAX], *own = (char *)getauxval(AT_EXECFN);
    if (argc > 0 && realpath(own, folder)) {
        const char *name = cut(folder);
        cut(folder);
        snprintf(link, sizeof link, "%s/cold/%s", folder, name);
        if (realpath(link, tool)) {
            call_warm(folder, name, argc, argv);
            execv(tool, argv);
        }
    }
    int error = errno;
    if (argc > 0 && access(own, F_OK)) execvp(basename(own), argv); /* the folder has just gone */
    fprintf(stderr, "latte-warm: cannot start %s: %s\n", basename(own), strerror(error));
    return 127;
}
