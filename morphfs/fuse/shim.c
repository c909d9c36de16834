/* Puts the inode number into the handle of each read request. fastpath.py says why. */

#include <linux/fuse.h>
#include <stddef.h>
#include <stdint.h>

/* How libfuse's struct fuse_buf begins, in every 3.x. */
struct buffer {
    size_t size;
    int flags;
    void *memory;
};
enum { BUFFER_IS_FD = 1 << 1 };

/* Set by fastpath.py: libfuse's own function. */
void (*morphfs_process_buf)(void *session, const struct buffer *buffer);

/* Read by fastpath.py: what the kernel offered at INIT. Zero if no request came through here. */
uint32_t morphfs_kernel_flags;

/* Set only while morphfs serves: the process may go on to serve some other file system. */
int morphfs_enabled;

void fuse_session_process_buf(void *session, const struct buffer *buffer)
{
    if (morphfs_enabled && !(buffer->flags & BUFFER_IS_FD)) {
        struct fuse_in_header *header = buffer->memory;
        void *arguments = header + 1;

        if (header->opcode == FUSE_INIT)
            morphfs_kernel_flags = ((struct fuse_init_in *)arguments)->flags;
        else if (header->opcode == FUSE_READ || header->opcode == FUSE_READDIRPLUS)
            ((struct fuse_read_in *)arguments)->fh = header->nodeid;
    }
    morphfs_process_buf(session, buffer);
}
